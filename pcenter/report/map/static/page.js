// Starts the exported page's map, and lets a row of the table point out its station.
{
  const read = id => JSON.parse(document.getElementById(id).textContent);
  const drawing = new PCenterMap(document.getElementById("map"));
  drawing.show(read("scene"), read("roads"));
  document.querySelectorAll("tbody tr").forEach((row, index) => {
    row.onclick = () => drawing.centers[index].openPopup();
    row.onkeydown = event => event.key === "Enter" && row.click();
  });
  // Paper has another shape than the window, and printing does not wait for the next frame.
  matchMedia("print").addEventListener("change", () => {
    drawing.resize();
    drawing.paint();
  });
}
