"""Serve a Flask route that does nothing, to show the highest request rate that Flask allows."""

from flask import Flask

app = Flask(__name__)


@app.get("/<path:path>")
def empty_response(path: str) -> str:
    return ""
