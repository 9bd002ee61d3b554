"""What WFDB and EDF share: they can hold any signal, and only short averaged voltages are traces."""

import re
from pathlib import Path

import numpy as np

from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats, Span

_LONGEST_AVERAGE_S = 1.0
_LOWEST_RATE_HZ = 2000
_PLAUSIBLE_UV = Span(1e-3, 1e4)  # peak to peak, with room for a stimulus artefact
_NO_RESPONSE = re.compile(
    r"(?<![a-z])(\w*oae|mic(rophone)?|sound|audio|stim(ulus)?|trig(ger)?|status|marker|events?|e[ck]g|eog)"
    r"(?![a-z])",
    re.IGNORECASE,
)


def refuse_continuous(path: Path, duration_s: float) -> None:
    if duration_s > _LONGEST_AVERAGE_S:
        raise FileError(
            path,
            f"this is {duration_s:,.4g} s of continuous EEG or another running signal, and abrviewer reads "
            "averages; cut it into sweeps and average them first, for example with MNE or EEGLAB",
        )


def is_response(parsed: ParsedFile, name: str, rate_hz: float) -> bool:
    """A signal that is none is accounted for here."""
    if _NO_RESPONSE.search(name):
        parsed.leave_out(f"the signal “{name}”", "by its name, no evoked potential")
        return False
    if not rate_hz >= _LOWEST_RATE_HZ:
        parsed.leave_out(f"the signal “{name}”", f"{rate_hz:g} samples a second are too few for an ABR")
        return False
    return True


def check_scale(parsed: ParsedFile, name: str, samples_uv: Floats) -> None:
    known = samples_uv[~np.isnan(samples_uv)]
    size_uv = float(known.max()) - float(known.min()) if len(known) else 0.0
    if size_uv and not _PLAUSIBLE_UV.low <= size_uv <= _PLAUSIBLE_UV.high:
        raise FileError(
            parsed.path,
            f"the gain in the header gives “{name}” amplitudes near {size_uv:.0e} µV, which is impossible, "
            "so the scale is unknown; correct the gain or its unit in the header",
        )
