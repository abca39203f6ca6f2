// A download that fails causes no drawing, so ask for one: it shows the cause.
window.pcenterWatcher ??= (() => {
  const told = new WeakSet();
  const watcher = new MutationObserver(() => {
    const failure = document.querySelector('[data-testid="stDownloadButtonError"]');
    if (!failure || told.has(failure)) return;
    told.add(failure);
    document.querySelector(".st-key-redraw button")?.click();
  });
  watcher.observe(document.body, { childList: true, subtree: true });
  return watcher;
})();
