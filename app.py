"""The web app. Start it with `pcenter`, or with `streamlit run app.py`."""

from pcenter.ui import shell

shell.run()
