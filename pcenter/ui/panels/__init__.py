"""The panels beside the map, one for each step and each question. Each has a function `show(screen)`.

Read `new_sites.py` first, the one that the app opens on. `questions.py` lists the panels of step 3.
"""
