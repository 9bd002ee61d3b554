"""Small files of our own making, in each instrument's format, that all hold `SAMPLES`."""

import io
import struct

import edfio
import h5py
import numpy as np
import openpyxl
from scipy.io import savemat

COUNT = 64
SAMPLES = np.round(np.sin(np.arange(COUNT) / 5) + 0.25, 3)
TIMES = np.arange(COUNT) * 0.125
PRIVATE = ("Placeholder-Surname", "1971-02-03")


def lines(*rows, end="\n"):
    return "".join(f"{row}{end}" for row in rows)


def wide():
    return lines(
        "time_ms,Zoë_R_80dB (µV),Zoë_L_70dB (µV)",
        *(f"{t},{v:.3f},{-v:.3f}" for t, v in zip(TIMES, SAMPLES, strict=True)),
    ).encode()


def long():
    rows = (
        f"S1,{PRIVATE[0]},R,{level},{t},{v:.3f}"
        for level in (80, 70)
        for t, v in zip(TIMES, SAMPLES, strict=True)
    )
    return lines("Subject,Patient name,Ear,Level (dB nHL),Time (ms),Amplitude (uV)", *rows).encode()


def rows():
    return lines(
        f"id,ear,level,{','.join(f'{t}ms' for t in TIMES)}",
        f"S1,right,80,{','.join(f'{v:.3f}' for v in SAMPLES)}",
    ).encode()


def xlsx():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["A title"],
        [],
        ["Time (s)", "S1_R_80dB [V]"],
        *zip((TIMES / 1e3).tolist(), (SAMPLES / 1e6).tolist(), strict=True),
    ):
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def ihs():
    header = {
        "Identifier:": "S1",
        "Ear:": "R",
        "Intensity:": 80,
        "Smp. Period:": "125.00",
        "Stim. Freq.": 0,
        "Zero Position:": 2,
    }
    titles = "Data Pnt:,Average:,Average(uV):,Buffer1:,Buffer1(uV):,Buffer2:,Buffer2(uV):"
    data = (f"{k},1,{v:.4f},1,{2 * v:.4f},1,{0.1 * v:.4f}" for k, v in enumerate([0, 0, *SAMPLES], 1))
    return lines(*(f"{name},{value},,,,," for name, value in header.items()), titles, *data).encode()


def eclipse(prologue=""):
    values = "".join(f"<Value>{v * 32768 * 1e5 / 1.6e6:.1f}</Value>" for v in SAMPLES)
    return (
        f'{prologue}<EPxxWaveforms xmlns="uuid:0"><Waveform Intensity="80" StimuliSide="Right" '
        'SampleRate="8000" Examiner="E" '
        f'DayOfBirth="{PRIVATE[1]}"><Remarks>{PRIVATE[0]}</Remarks><PatientID>S1</PatientID><StimuliType>Click</StimuliType>'
        '<Gain>100 dB</Gain><Jewetts JewettName="V"><Value>40</Value></Jewetts>'
        f"<Response><IPSI_A_Raw>{values}</IPSI_A_Raw><IPSI_B_Raw>{values}</IPSI_B_Raw></Response></Waveform></EPxxWaveforms>"
    ).encode()


def biologic():
    return lines(
        '"Patient ID","Last Name","Birth Date"',
        f'"S1","{PRIVATE[0]}","{PRIVATE[1]}"',
        '"Test Type","Epoch (ms)","Points","Pre/Post Time(ms)"',
        f'"AEP","8","{COUNT}","0.675"',
        '"Ear","Transducer","Stimulus","Polarity","Intensity"',
        f'"Right","Insert Earphone","Custom: C:\\{PRIVATE[0]}.wav","Alternating","80"',
        '"Latency(ms)","I","V"',
        '"Chan 1 Bank 10","","5.0"',
        '"Chan 1 Bank 1","Chan 1 Bank 2","Chan 1 Bank 10"',
        *(f"{v + 0.1:.3f},{v - 0.1:.3f},{v:.3f}" for v in SAMPLES),
    ).encode()


def epl_old():
    head = lines(
        ":RUN-1\tLEVEL SWEEP",
        ":SW EAR: R\tSW FREQ: 8.00\tSAMPLE (µsec): 125",
        ":LEVELS:80;70;",
        ":DATA",
        end="\r",
    )
    return (head + lines(*(f" {v:.3f}\t {-v:.3f}" for v in (*SAMPLES, *SAMPLES / 10)), end="\r\n")).encode(
        "latin-1"
    )


def epl_new():
    head = lines(
        "[FAST ABR]", "Frequency (kHz)=8", "Response.Fs (Hz)=8000", "Stimulus.Destination=Right ear", "[DATA]"
    )
    return (
        head
        + "Time (ms)\tNeural_80\tCM_80\r"
        + lines(*(f"{t:.3f}\t{v:.3f}\t0.010" for t, v in zip(TIMES, SAMPLES, strict=True)))
    ).encode()


def analyzed():
    titles = "Level\tP1 Latency\tP1 Amplitude\tN1 Latency\tN1 Amplitude\tP2 Latency\tP2 Amplitude"
    return lines(
        "# Threshold (dB SPL): 80", titles, "80\t1.0\t2\t2.0\t-1\t3.0\tnan", "70\t-1.2\t2\t-2.0\t-1\t-3.0\t1"
    ).encode()


def tdt_csv():
    titles = f"Sub. ID,Level(dB),Samp. Per.,No. Samps.,Data(nv)...,{','.join(map(str, range(COUNT)))}"
    return lines(titles, f"S1,80,125,{COUNT},,{','.join(f'{1000 * v:.1f}' for v in SAMPLES)}").encode()


def biosig_record(number=0, level=80, phase=0):
    return lines(
        f"   Record Number: {number}",
        "   Aqu. Duration: 8 ms",
        "     Onset Delay: 0 ms",
        f"      No. Points: {COUNT}",
        "       Variables: ",
        "                  Atten-A = 20 dB",
        f"                  Level = {level} dB",
        f"                  Phase = {phase} deg",
        "                  Freq = 8 kHz",
        *(f"{v / 1e6:.5e}" for v in SAMPLES),
        "",
    )


def biosig(subject="S1", records=1):
    head = lines(
        "ABR Group Header  ==========",
        f"         Records: {records}",
        f"      Subject ID: {subject}",
        f"            Memo: {PRIVATE[0]}, Level = 3 dB",
        "----------------------------",
    )
    return (head + biosig_record()).encode()


def level_table():
    head = lines(
        "[CUSTOM ABR]\t",
        "Levels=80;70;60;\t",
        "Stimulus.Frequency (kHz)=8\t",
        "Response.Window (ms)=8\t",
        "Response.Fs (Hz)=8000\t",
        "[DATA]\t",
        "80\t70\t60",
    )
    short = [*(f"{-v:.3f}" for v in SAMPLES[:-4]), *[""] * 4]
    return (
        head + lines(*(f"{v:.3f}\t{other}\t{v / 2:.3f}" for v, other in zip(SAMPLES, short, strict=True)))
    ).encode()


def edf(samples=SAMPLES, unit="uV", stimuli_s=(0,), kinds=(edfio.Edf, edfio.EdfSignal)):
    file, signal = kinds
    return file(
        [
            signal(samples, 8000, label="Cz-A1", physical_dimension=unit),
            signal(samples, 8000, label="Trigger"),
        ],
        patient=edfio.Patient(code="S1", name=PRIVATE[0]),
        data_record_duration=0.008,
        annotations=[edfio.EdfAnnotation(onset_s, None, "click 80 dB right") for onset_s in stimuli_s],
    ).to_bytes()


def bdf():
    return edf(kinds=(edfio.Bdf, edfio.BdfSignal))


def tdt_arf():
    start = 6 + 4 * 2200
    content = bytearray(start + 626 + 462)
    struct.pack_into("<3hi", content, 0, 1, 1, 1, start)
    struct.pack_into("<i", content, 806, start + 626)
    struct.pack_into("<h16s", content, start + 4, 1, b"S1")
    struct.pack_into("15s15s", content, start + 320, b"Level", b"Freq")
    struct.pack_into("<BxH3f", content, start + 626 + 16, 1, COUNT, 0, 8, 125)
    struct.pack_into("<2f", content, start + 626 + 62, 80, 8000)
    return bytes(content) + (SAMPLES / 1e6).astype("<f4").tobytes()


def mat(variables=None, **options):
    stream = io.BytesIO()
    savemat(
        stream,
        variables or {"t": TIMES, "abr": np.array([SAMPLES, -SAMPLES]).T, "levels": [80, 70], "note": "text"},
        **options,
    )
    return stream.getvalue()


def mat_struct():
    return mat(
        {"data": {"fs": 8000, "abr": np.array([SAMPLES, -SAMPLES]), "level": [80, 70]}}, do_compression=True
    )


def mat_73():
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        file["time_ms"], file["abr"], file["level"] = TIMES[None], np.array([SAMPLES, -SAMPLES]), [[80.0, 70]]
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/abr")
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


TEXT = (wide, long, rows, ihs, eclipse, biologic, epl_old, epl_new, tdt_csv, biosig, level_table)
ALL = (*TEXT, xlsx, tdt_arf, edf, bdf, mat, mat_struct, mat_73)
