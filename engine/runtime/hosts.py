"""The hosting platforms that Sunramp recognises. On each, a proxy stands in front and a deploy wipes the disk."""

from dataclasses import dataclass
from pathlib import Path

from engine.runtime import settings


@dataclass(frozen=True)
class Host:
    """A platform. Without an `address_header`, a visitor's address is the last in `X-Forwarded-For`."""

    name: str
    variables: tuple[str, ...]  # the platform sets these
    address_header: str = ""


HEROKU = Host("Heroku", ("DYNO",))
_HOSTS = (
    HEROKU,
    # Cloudflare stands before every Render service, so the last forwarded address is one of Cloudflare's.
    Host("Render", ("RENDER", "RENDER_SERVICE_ID"), "CF-Connecting-IP"),
    Host("Railway", ("RAILWAY_PROJECT_ID", "RAILWAY_ENVIRONMENT_NAME", "RAILWAY_SERVICE_ID"), "X-Real-IP"),
    # On Fly the last forwarded address is the app's own.
    Host("Fly", ("FLY_APP_NAME", "FLY_MACHINE_ID"), "Fly-Client-IP"),
)


def current_host() -> Host | None:
    """Return the platform that this process runs on, if it is a known one."""
    for host in _HOSTS:
        if any(settings.text(variable) for variable in host.variables):
            return host
    return None


def home_is_on_volume() -> bool:
    """Return whether the platform says that `SUNRAMP_HOME` lies on a lasting volume. Only Railway tells."""
    volume = settings.text("RAILWAY_VOLUME_MOUNT_PATH")
    return bool(volume) and settings.home().resolve().is_relative_to(Path(volume).resolve())
