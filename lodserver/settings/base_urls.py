"""Recognise a base URL that the public could never reach."""

import ipaddress
import re
from urllib.parse import urlsplit

# These are set aside by RFC 6761, 6762 and 8375 or by ICANN, or are customary on private networks. example.org is
# left out, because the guides use it and nobody takes it for their own.
_PRIVATE_SUFFIXES = (
    *("localhost", "local", "test", "invalid", "example", "internal", "home.arpa"),
    *("localdomain", "lan", "home", "corp", "intranet", "private"),
)
_USUAL_PORTS = {"http": 80, "https": 443}


def base_url_warning(base_url: str) -> str:
    """Return whole sentences that say why a base URL is unfit for published URIs, or "" if it looks fit."""
    reason = _why_not_public(base_url)
    if not reason:
        return ""
    return (
        f"{base_url} does not look like a public address, because {reason}. Every URI will start with it. "
        "That is fine for a trial. Before you publish, move the site to its lasting address with lodserver rebase URL."
    )


def _why_not_public(base_url: str) -> str:
    """Return the reason as a clause that can follow "because", or "" if there is none."""
    try:
        parts = urlsplit(base_url)
        port = parts.port
    except ValueError:
        return "its host or port is not valid"
    host = (parts.hostname or "").rstrip(".")
    if ":" in host or re.fullmatch(r"[\d.]+", host):
        if not _is_public_address(host):
            return f"{host} can be reached only from this computer or its own network"
        return f"{host} is the number of one machine, and will change when the site moves to another"
    if host == "localhost":
        return "localhost means each reader's own computer"
    if "." not in host:
        return f"the name {host} has no domain, so only its own network knows it"
    for suffix in _PRIVATE_SUFFIXES:
        if host.endswith("." + suffix):
            return f"names that end in .{suffix} are not on the internet"
    if port not in (None, _USUAL_PORTS.get(parts.scheme)):
        return f"it has the port {port}, which many networks block and which seldom outlasts a server"
    return ""


def _is_public_address(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_global
    except ValueError:
        return False
