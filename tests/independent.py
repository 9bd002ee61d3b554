"""The published protocols, typed again from the papers and fitted with SciPy alone."""

import warnings

import numpy as np
from scipy.optimize import OptimizeWarning, curve_fit
from scipy.signal import butter, sosfiltfilt

INF = np.inf
KAMERER_2024 = {
    "tone": [(0.75, 0.5, 1), (1.2, 0.8, 2), (4.5, 4, 5), (5.25, 4.75, 6.25), (6, 5.75, 6.5)],
    "tone-loss": [(0.75, 0.5, 1), (1.5, 1, 2), (4.5, 4, 5), (5.25, 4.75, 6.25), (6, 5.75, 6.5)],
    "click": [(1, 0.6, 1.5), (1.5, 1.25, 2), (4.25, 3.75, 4.75), (5.25, 4.75, 5.75), (6.25, 6, 7)],
}


def model(time_ms, *parameters):
    return sum(
        a * np.exp(-((time_ms - centre) ** 2) / (2 * w**2))
        for a, centre, w in np.reshape(parameters, (-1, 3))
    )


def filtered(trace, low_hz, high_hz):
    """Mirrored far beyond the filter's transient."""
    pad = int(400 / trace.step_ms)
    sos = butter(2, (low_hz, high_hz), "bandpass", fs=1000 / trace.step_ms, output="sos")
    return sosfiltfilt(sos, np.pad(trace.samples_uv, pad, "reflect"), padlen=0)[pad:-pad]


def between(time_ms, low, high):
    return (time_ms >= low - 1e-6) & (time_ms <= high + 1e-6)


def fit(time_ms, values_uv, window_ms, components):
    """The parameters and the squared error. Each component is three of (start, lower, upper)."""
    inside = between(time_ms, *window_ms)
    start, low, high = np.reshape(components, (-1, 3)).T
    x, y = time_ms[inside], values_uv[inside]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OptimizeWarning)
        found = curve_fit(model, x, y, np.clip(start, low, high), bounds=(low, high), maxfev=20_000)[0]
    return found.reshape(-1, 3), float(((model(x, *found) - y) ** 2).sum())


def kamerer_2024(time_ms, samples_uv, kind):
    """Of samples that are filtered already."""
    parts = [[(0.5, 0, 5), latency, (0.3, 0.2, 0.7)] for latency in KAMERER_2024[kind]]
    return [
        fit(time_ms, samples_uv - samples_uv[between(time_ms, -0.25, 0.25)].mean(), (0, 2), parts[:2]),
        fit(time_ms, samples_uv - np.interp(3.5, time_ms, samples_uv), (3.5, 7), parts[2:]),
    ]


def sp_and_ap(sp_latency, ap_latency):
    return [[(0.75, 0, INF), sp_latency, (0.3, 0.01, 0.7)], [(1, 0, INF), ap_latency, (0.2, 0.01, 0.7)]]


def published_fits(protocol, trace, trough_ms):
    """`trough_ms` is the examiner's mark after wave I."""
    time_ms = trace.time_ms
    if protocol.startswith("kamerer-2024-"):
        return kamerer_2024(time_ms, filtered(trace, 60, 1500), protocol.removeprefix("kamerer-2024-"))
    samples = trace.samples_uv if protocol == "kamerer-2020" else filtered(trace, 10, 3000)
    if protocol != "hancock-2021-ap":
        window, latencies = (
            ((1, 3.5), [(1.5, 0, 2), (2.75, 2, 3.5)])
            if protocol == "kamerer-2020"
            else ((0, 2.5), [(0.5, 0, 1), (1.75, 1, 2.5)])
        )
        return [fit(time_ms, samples - np.interp(trough_ms, time_ms, samples), window, sp_and_ap(*latencies))]
    before, search = samples[between(time_ms, -2, 0)], between(time_ms, 1, 2)
    baseline = samples[(time_ms > 1e-6) & (samples > before.mean() + 2 * before.std(ddof=1))][0]
    t = time_ms[search][samples[search].argmax()]
    return [
        fit(
            time_ms,
            samples - baseline,
            (t - 1.25, t + 0.25),
            sp_and_ap((t - 1, 0.01, t - 0.5), (t, t - 0.1, t + 0.1)),
        )
    ]


def squared_error(waveform, result, group):
    """Of one of our own fits."""
    inside = waveform.within(result.fits[group].window_ms)
    return float(
        ((result.fitted_curve(group, waveform.time_ms[inside]) - waveform.samples_uv[inside]) ** 2).sum()
    )
