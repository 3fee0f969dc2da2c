"""An examination as a DICOM study: the report as an Encapsulated PDF, and each recording as a waveform."""

import io
from collections.abc import Sequence
from datetime import date

import numpy as np
from pydicom import Dataset, FileMetaDataset, dcmwrite, uid
from pydicom.valuerep import format_number_as_ds

from processing import __version__
from processing.errors import InputError
from processing.examination.export.record import PatientRecord
from processing.examination.report import TITLE
from processing.examination.wording import printable
from processing.preprocessing.normalization import resample
from processing.recording import Recording, Samples, Trace

# The limits of the General Audio and General ECG waveforms (PS3.3, A.34.10 and A.34.4).
HIGHEST_AUDIO_HZ, MOST_AUDIO_CHANNELS = 44100.0, 2
ECG_RATES_HZ = (200.0, 1000.0)
FULL_SCALE = 2**15
LONG_TEXT, SHORT_TEXT = 64, 16
PHONOCARDIOGRAM = ("109114", "DCM", "Phonocardiogram")
UNSPECIFIED_LEAD = ("2:0", "MDC", "Unspecified lead")
RELATIVE_UNIT = ("[arb'U]", "UCUM", "arbitrary unit")


def dicom_study(record: PatientRecord, endings: Sequence[str]) -> dict[str, bytes]:
    """Return the files of one study, by the ends of their names. `endings` has one for each recording.

    Sound above 44.1 kHz is resampled to that, and channels are written in pairs. An ECG is a waveform of its own.
    Raises `InputError` for a patient's name or ID that is too long for DICOM.
    """
    study = uid.generate_uid(prefix=None)
    instances = {"_report": _document(record)}
    for ending, (site, recording) in zip(endings, record.recordings, strict=True):
        title = f"{'Synthetic, ' if recording.synthetic else ''}{site.title}"
        waveforms = {ending + (f"_{pair + 1}0" if pair else ""): each for pair, each in enumerate(_audio(recording))}
        if recording.ecg is not None:
            waveforms[f"{ending}_ECG"] = _ecg(recording.ecg)
        clock = uid.generate_uid(prefix=None)
        for waveform in waveforms.values():
            _describe_waveform(waveform, record, title, clock)
        instances |= waveforms
    return {
        ending: _file(instance, record, study, number) for number, (ending, instance) in enumerate(instances.items(), 1)
    }


def _document(record: PatientRecord) -> Dataset:
    document = Dataset()
    document.SOPClassUID, document.Modality = uid.EncapsulatedPDFStorage, "DOC"
    document.SeriesDescription = document.DocumentTitle = TITLE
    document.ConversionType = "WSD"
    document.BurnedInAnnotation = "NO" if record.alias else "YES"
    document.ConceptNameCodeSequence = []
    document.AcquisitionDateTime = ""
    document.MIMETypeOfEncapsulatedDocument = "application/pdf"
    document.EncapsulatedDocument = record.pdf + bytes(len(record.pdf) % 2)
    document.EncapsulatedDocumentLength = len(record.pdf)
    return document


def _audio(recording: Recording) -> list[Dataset]:
    """The analysed channel comes first."""
    rate_hz = min(recording.rate_hz, HIGHEST_AUDIO_HZ)
    order = sorted(range(len(recording.channels)), key=lambda channel: channel != recording.channel)
    channels = np.array([resample(recording.channels[channel], recording.rate_hz, rate_hz) for channel in order])
    instances = []
    for first in range(0, len(channels), MOST_AUDIO_CHANNELS):
        instance = Dataset()
        instance.SOPClassUID, instance.Modality = uid.GeneralAudioWaveformStorage, "AU"
        pair = channels[first : first + MOST_AUDIO_CHANNELS]
        instance.WaveformSequence = [_samples(pair, rate_hz, PHONOCARDIOGRAM, "PCG", rate_hz == recording.rate_hz)]
        instances.append(instance)
    return instances


def _ecg(lead: Trace) -> Dataset:
    rate_hz = float(np.clip(lead.rate_hz, *ECG_RATES_HZ))
    samples = resample(np.nan_to_num(lead.samples, posinf=0, neginf=0), lead.rate_hz, rate_hz)
    instance = Dataset()
    instance.SOPClassUID, instance.Modality = uid.GeneralECGWaveformStorage, "ECG"
    instance.WaveformSequence = [_samples(samples[None], rate_hz, UNSPECIFIED_LEAD, "ECG", rate_hz == lead.rate_hz)]
    return instance


def _samples(channels: Samples, rate_hz: float, source: tuple[str, str, str], label: str, original: bool) -> Dataset:
    """Build a multiplex group. 16-bit sound keeps its exact values; anything else is scaled to fill 16 bits."""
    counts, peak = channels.astype(np.float64) * FULL_SCALE, float(np.abs(channels).max())
    exact = counts.min() >= -FULL_SCALE and counts.max() < FULL_SCALE and np.array_equal(counts, np.rint(counts))
    sensitivity = 1 / FULL_SCALE if exact else peak / (FULL_SCALE - 1)
    group = Dataset()
    group.WaveformOriginality = "ORIGINAL" if original else "DERIVED"
    group.NumberOfWaveformChannels, group.NumberOfWaveformSamples = channels.shape
    group.SamplingFrequency = format_number_as_ds(float(rate_hz))
    group.MultiplexGroupLabel = label
    group.ChannelDefinitionSequence = []
    for number in range(len(channels)):
        channel = Dataset()
        channel.ChannelLabel = f"{label} {number + 1}" if len(channels) > 1 else label
        channel.ChannelSourceSequence = [_code(*source)]
        channel.ChannelSensitivity = format_number_as_ds(sensitivity)
        channel.ChannelSensitivityUnitsSequence = [_code(*RELATIVE_UNIT)]
        channel.ChannelSensitivityCorrectionFactor, channel.ChannelBaseline, channel.ChannelSampleSkew = 1, 0, 0
        channel.WaveformBitsStored = 16
        group.ChannelDefinitionSequence.append(channel)
    group.WaveformBitsAllocated, group.WaveformSampleInterpretation = 16, "SS"
    group.add_new("WaveformData", "OW", np.rint(channels.T / np.float64(sensitivity)).astype("<i2").tobytes())
    return group


def _describe_waveform(instance: Dataset, record: PatientRecord, title: str, clock: str) -> None:
    instance.SeriesDescription = _cut(title.replace(" · ", ", "), LONG_TEXT)
    # The attribute is required, and few files say when they were recorded.
    instance.AcquisitionDateTime = _day(record.day("examined") or record.made)
    instance.AcquisitionContextSequence = []
    instance.SynchronizationFrameOfReferenceUID = clock
    instance.SynchronizationTrigger, instance.AcquisitionTimeSynchronized = "NO TRIGGER", "N"
    instance.BodyPartExamined = "HEART"


def _file(instance: Dataset, record: PatientRecord, study: str, number: int) -> bytes:
    (identifier, issuer), (family, given) = record.identifier, record.name
    instance.SpecificCharacterSet = "ISO_IR 192"
    instance.PatientName = _whole("^".join(_name_part(each) for each in (record.alias or family, given)), "name")
    instance.PatientID = _cut(identifier, LONG_TEXT) if issuer else _whole(identifier, "ID")
    if issuer:
        instance.IssuerOfPatientID = issuer
    instance.PatientBirthDate, instance.PatientSex = _day(record.day("born")), ""
    if record.alias:
        instance.PatientIdentityRemoved = "YES"
        instance.DeidentificationMethod = "Name, ID, dates and file names left out and struck from text"
    instance.StudyInstanceUID, instance.StudyID, instance.StudyDescription = study, study[-SHORT_TEXT:], "Heart sounds"
    instance.StudyDate = _day(record.day("examined"))
    instance.StudyTime = instance.AccessionNumber = instance.ReferringPhysicianName = ""
    instance.SeriesInstanceUID, instance.SOPInstanceUID = (uid.generate_uid(prefix=None) for _ in range(2))
    instance.SeriesNumber, instance.InstanceNumber = number, 1
    instance.ContentDate, instance.ContentTime = _day(record.made), f"{record.made:%H%M%S}"
    instance.Manufacturer = instance.ManufacturerModelName = "Precordium"
    instance.SoftwareVersions, instance.DeviceSerialNumber = __version__, "none"
    instance.file_meta = FileMetaDataset()
    instance.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    content = io.BytesIO()
    dcmwrite(content, instance, enforce_file_format=True)
    return content.getvalue()


def _code(value: str, scheme: str, meaning: str) -> Dataset:
    code = Dataset()
    code.CodeValue, code.CodingSchemeDesignator, code.CodeMeaning = value, scheme, meaning
    return code


def _day(day: date | None) -> str:
    return f"{day:%Y%m%d}" if day else ""


def _one_value(text: str) -> str:
    """A backslash would start a second value."""
    return " ".join(printable(text).replace("\\", "/").split())


def _name_part(text: str) -> str:
    return text.replace("^", " ").replace("=", " ")


def _cut(text: str, most_bytes: int) -> str:
    return _one_value(text).encode()[:most_bytes].decode(errors="ignore")


def _whole(text: str, what: str) -> str:
    """A name or an ID that was cut short could be another patient's."""
    if len(_one_value(text).encode()) > LONG_TEXT:
        raise InputError(f"the patient's {what} is longer than the {LONG_TEXT} bytes that DICOM allows")
    return "" if text == "^" else _one_value(text)
