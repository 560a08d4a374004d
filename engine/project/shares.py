"""The network shares that this user has chosen.

Windows sends the user's name and password hash to any share that is opened. So a project from
someone else may name only these.
"""

import re
from contextlib import suppress
from pathlib import Path, PurePath

from engine.core.problems import ProblemsError
from engine.core.publishing.one_file import publish_text
from engine.core.publishing.patience import read_bytes
from engine.core.user_folders import app_data_folder

_SHARE = re.compile(r"//(?:\?/unc/)?([^/?.][^/]*)/([^/]*[^/. ][^/]*)")
_chosen_now: set[str] = set()  # in case they cannot be stored


def share_of(path: str | PurePath) -> str:
    """Such as //server/data, in lower case; empty for a path that is on no share."""
    found = _SHARE.match(str(path).strip().replace("\\", "/").lower())
    return f"//{found[1]}/{found[2]}" if found else ""


def _list_file() -> Path:
    return app_data_folder() / "shares.txt"


def _stored() -> set[str]:
    try:
        return set(read_bytes(_list_file()).decode(errors="replace").splitlines()) - {""}
    except OSError:
        return set()


def is_chosen(share: str) -> bool:
    return bool(share) and share in _chosen_now | _stored()


def remember_share_of(path: str | PurePath) -> None:
    """Call this only for a path that the user has picked or typed, and never for a project's."""
    share = share_of(path)
    if share and not is_chosen(share):
        _chosen_now.add(share)
        with suppress(ProblemsError, OSError):
            publish_text(_list_file(), "".join(f"{each}\n" for each in sorted({share, *_stored()})))
