"""The explorer, in a headless Chromium: python benchmarks/explorer.py"""

import sys
from pathlib import Path

import numpy as np
from measure import report

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browsing import chromium, explorer, settled

# From a dragged slider's event to the frame after the one that has the picture.
SLIDE = """async () => {
    const slider = document.getElementById("p_v-slider"), times = [];
    const frame = () => new Promise(requestAnimationFrame);
    slider.dispatchEvent(new Event("pointerdown"));
    for (let step = 1; step <= 40; step++) {
        const start = performance.now();
        slider.value = step / 100;
        slider.dispatchEvent(new Event("input"));
        do await frame(); while (document.querySelector("[aria-busy=true]"));
        await frame();
        times.push(performance.now() - start);
    }
    slider.dispatchEvent(new Event("pointerup"));
    return times.slice(10);
}"""
PAN = """async () => {
    const canvas = document.getElementById("picture"), times = [];
    for (let step = 0; step < 90; step++) {
        const start = performance.now();
        const key = step % 6 < 3 ? "ArrowLeft" : "ArrowRight";
        canvas.dispatchEvent(new KeyboardEvent("keydown", {key}));
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - start);
    }
    return times;
}"""

if __name__ == "__main__":
    with explorer("cbmc") as (address, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{address}#size=50")
        report(
            "slider to picture, 5,000 segments",
            np.array(settled(page).evaluate(SLIDE)),
            "ms",
            below=100,
        )
        start = page.evaluate("performance.now()")
        page.fill("#size", "707")
        page.press("#size", "Enter")
        report(
            "first picture, 1e6 segments",
            (settled(page).evaluate("performance.now()") - start) / 1000,
            "s",
        )
        for zoom in ("whole", "zoomed"):
            report(
                f"a frame while panning, 1e6 segments, {zoom}",
                np.array(settled(page).evaluate(PAN)),
                "ms",
                below=50,
            )
            for _ in range(5):
                page.press("#picture", "+")
