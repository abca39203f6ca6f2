"""Scripts that run in processes of their own, because their libraries can crash or keep global settings.

Each is started by the file that uses its output. Read `to_opl.py` first.
"""
