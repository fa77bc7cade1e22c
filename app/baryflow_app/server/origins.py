"""Which pages may open a session on `baryflow serve`."""

from urllib.parse import urlsplit

from bokeh.server.auth_provider import AuthProvider
from bokeh.server.util import check_allowlist, create_hosts_allowlist
from bokeh.settings import settings
from tornado.web import HTTPError, RequestHandler

_USUAL_PORTS = {"http": 80, "https": 443}


class OriginGuard(AuthProvider):
    """Refuses the WebSocket of a page that was not loaded from one of these NAME:PORT.

    Bokeh's own check cannot: it takes an https origin for port 80, and from Tornado 6.6 on it is
    not asked at all when a page connects to the name that it came from. Its hook for logins is
    asked before every request.
    """

    login_url = "/"

    def __init__(self, origins: list[str]) -> None:
        super().__init__()
        self._origins = origins
        if overriding := settings.allowed_ws_origin():
            self._origins = [*origins, *create_hosts_allowlist(overriding, None)]

    @property
    def bokeh_origins(self) -> list[str]:
        """What Bokeh must admit so as to leave the decision to this guard."""
        secure = [origin for origin in self._origins if origin.endswith(":443")]
        return [*self._origins, *(origin.removesuffix(":443") for origin in secure)]

    def admits(self, origin: str) -> bool:
        try:
            page = urlsplit(origin)
            port = page.port or _USUAL_PORTS[page.scheme]
        except (KeyError, ValueError):
            return False
        return check_allowlist(f"{page.hostname}:{port}", self._origins)

    async def get_user_async(self, handler: RequestHandler) -> str:
        headers = handler.request.headers
        # The page itself is served under any name, so that it can say why it was refused.
        if "Upgrade" in headers and "Origin" in headers and not self.admits(headers["Origin"]):
            raise HTTPError(403, "no --host admits a page from %r", headers["Origin"])
        return "visitor"
