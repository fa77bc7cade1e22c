"""The Pictures page."""

from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.layout import column


def build(session: Session, url: UrlState) -> Element:
    return column()
