"""Where in time and frequency a response is looked for."""

from dataclasses import dataclass

from abrviewer.model.protocol import Species
from abrviewer.model.waves import Span


@dataclass(frozen=True)
class Search:
    band_hz: Span  # what noise and size are measured in
    likeness_band_hz: Span  # near threshold, much of what is left of a human response is slow
    quick_band_hz: Span  # the part of it in which a stretch of 2 ms can measure noise
    window_ms: Span  # of a response to any stimulus, at any level
    main_start_ms: float  # replicates and levels are compared from here on, past artefact and microphonic
    early_end_ms: float  # the quick waves of a loud stimulus are over by then
    quiet_noise_uv: float  # with more residual noise than this, a small response could be hidden


SEARCHES = {
    # 40 nV is where clinical instruments commonly stop averaging.
    Species.HUMAN: Search(
        band_hz=Span(100, 1500),
        likeness_band_hz=Span(60, 1500),
        quick_band_hz=Span(350, 1500),
        window_ms=Span(0.6, 16),
        main_start_ms=3.0,
        early_end_ms=8.0,
        quiet_noise_uv=0.04,
    ),
    # Needle electrodes give a response, and noise, about five times as large.
    Species.RODENT: Search(
        band_hz=Span(300, 3000),
        likeness_band_hz=Span(300, 3000),
        quick_band_hz=Span(500, 2500),
        window_ms=Span(0.9, 8.5),
        main_start_ms=1.0,
        early_end_ms=6.0,
        quiet_noise_uv=0.2,
    ),
}
