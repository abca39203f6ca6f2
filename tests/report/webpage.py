from pcenter.report.export import export


def map_html(plan, **options):
    return export(plan, ".html", **options).decode()
