"""The ceiling: a Flask route that does nothing."""

from flask import Flask

app = Flask(__name__)


@app.get("/<path:path>")
def nothing(path: str) -> str:
    return ""
