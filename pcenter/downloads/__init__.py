"""Talking to outside servers: a request goes in, and the path of a cached file with the reply comes out.

Read `job.py` first. It starts a script in a process of its own, and `client.py` is what that script runs on.
"""
