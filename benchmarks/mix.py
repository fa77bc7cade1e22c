"""How often the Mix page's barycenter is updated during a drag, in headless Chromium."""

from playwright.sync_api import expect

from baryflow_app.pages.mix.model import CORNERS
from tests.browser.harness import Visit, chromium, serve

SECONDS, TARGET = 8, 15
STAGE = "Mixing triangle"
CASES = {
    "Two digits and a ring": "",
    "The same, with contours": "density=1",
    "Three prototypes": "top=mnist-2&left=mnist-5&right=fashion-9",
}
# One lap of the triangle's inscribed circle every two seconds, a pointer event a frame.
DRAG = """async (canvas, [x, y, radius, seconds]) => {
    let paints = 0;
    canvas.addEventListener("baryflow-paint", () => paints++);
    const start = performance.now();
    while (performance.now() < start + 1000 * seconds) {
        const angle = (Math.PI * (performance.now() - start)) / 1000;
        const [clientX, clientY] = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
        canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1 }));
        await new Promise(requestAnimationFrame);
    }
    return paints;
}"""


def count_updates(messages: list[str]) -> tuple[int, int]:
    """The messages that move the barycenter, and those of them whose flow had converged."""
    updates, converged, settled = 0, 0, True
    for message in messages:
        if "exact iteration" in message:
            settled = message.rfind("Converged after") > message.rfind("Still moving after")
        if "lens" in message:
            updates, converged = updates + 1, converged + settled
    return updates, converged


def measure(name: str, visit: Visit) -> None:
    messages: list[str] = []
    network = visit.page.context.new_cdp_session(visit.page)
    network.send("Network.enable")
    network.on(
        "Network.webSocketFrameReceived",
        lambda event: messages.append(event["response"]["payloadData"]),
    )
    visit.wait_until_converged()
    expect(visit.button("Cancel")).to_be_hidden()
    (x, y), (_, edge) = visit.locate(0, 0, STAGE), visit.locate(0, CORNERS[1, 1], STAGE)
    visit.page.mouse.move(x + edge - y, y)
    visit.page.mouse.down()
    messages.clear()
    paints = visit.stage(STAGE).evaluate(DRAG, [x, y, edge - y, SECONDS])
    updates, converged = count_updates(messages)
    if visit.problems or not updates:
        raise SystemExit(f"{name}: {visit.problems or 'the barycenter never moved'}")
    rates = (f"{count / SECONDS:.1f}" for count in (updates, converged, paints))
    print("|", " | ".join([name, *rates]), "|", flush=True)
    visit.close()


def main() -> None:
    print(f"A second of dragging with 200 particles (target: {TARGET} converged updates)\n")
    print("| corners | updates | of which converged | painted frames |")
    print("| --- " * 4 + "|")
    with serve() as server, chromium() as browser:
        for name, query in CASES.items():
            measure(name, Visit(browser, f"{server.url}?page=mix&{query}"))


if __name__ == "__main__":
    main()
