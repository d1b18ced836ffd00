"""How much a picture can hold."""

# rsvg, which many programs use, refuses some SVG files of over 10 MB.
MOST_SVG_SEGMENTS = 200_000
# pdfTeX's default memory holds the whole page.
MOST_TIKZ_SEGMENTS = 20_000
MOST_MARKS = 20_000


# A page holds a drawing for each of the eight symmetries, and should still go by email.
MOST_HTML_SEGMENTS = 50_000
