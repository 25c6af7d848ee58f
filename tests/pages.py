"""For tests in a real browser."""

HOSTILE = [
    "</script><script>window.hit=1</script>",
    '"><img src=x onerror="window.hit=1">',
    "<!--<script>",
    "@DATA@\u2028",
]


def middle(page, op):
    """Of an operation's bar, on the screen."""
    box, canvas = page.evaluate(f"chart.boxOf({op})"), page.locator("#canvas").bounding_box()
    return canvas["x"] + (box["left"] + box["right"]) / 2, canvas["y"] + box["top"] + box["height"] / 2


def rows(page, selector):
    return [row.split("\t") for row in page.locator(f"{selector} tbody tr").all_inner_texts()]
