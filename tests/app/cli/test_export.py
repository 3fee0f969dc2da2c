import io
import json
import shutil
import subprocess
from base64 import b64decode

import numpy as np
import pydicom
import pytest
import soundfile
from click.testing import CliRunner
from fhir.resources.R4B.bundle import Bundle

from app.cli import precordium
from tests.patients import patient_files, pdf_pages

pytestmark = pytest.mark.usefixtures("qapp")
IDENTITY = ("--name", "Lovelace, Zoë", "--id", "X-991", "--born", "1961-02-28", "--conclusion", "Echo for Lovelace")


def export(folder, kind, *flags):
    arguments = ["export", str(folder / "in"), "--format", kind, "--out", str(folder / "out"), *IDENTITY, *flags]
    assert CliRunner().invoke(precordium, arguments, catch_exceptions=False).exit_code == 0
    return sorted((folder / "out").iterdir())


@pytest.fixture
def sounds(tmp_path):
    return patient_files(tmp_path / "in", "4711", "aortic-stenosis", ("AV", "MV"))


def resources(bundle, kind):
    return [entry["resource"] for entry in bundle["entry"] if entry["resource"]["resourceType"] == kind]


def references(value):
    if isinstance(value, dict):
        return {value["reference"]} if "reference" in value else references(list(value.values()))
    return set().union(*map(references, value)) if isinstance(value, list) else set()


def test_a_fhir_bundle_is_valid_and_holds_the_report_and_the_sound(tmp_path, sounds):
    (path,) = export(tmp_path, "fhir")
    Bundle.model_validate_json(path.read_bytes())
    bundle = json.loads(path.read_bytes())
    assert references(bundle) < {entry["fullUrl"] for entry in bundle["entry"]}
    (patient,), (report,) = resources(bundle, "Patient"), resources(bundle, "DiagnosticReport")
    assert (patient["name"][0]["family"], patient["birthDate"]) == ("Lovelace", "1961-02-28")
    assert "Systolic murmur" in pdf_pages(io.BytesIO(b64decode(report["presentedForm"][0]["data"])))[0]
    rates = [each for each in resources(bundle, "Observation") if each["code"]["text"] == "Heart rate"]
    assert len(rates) == 2 and all(50 < each["valueQuantity"]["value"] < 100 for each in rates)
    for media, source in zip(resources(bundle, "Media"), sounds, strict=True):
        assert np.array_equal(
            soundfile.read(io.BytesIO(b64decode(media["content"]["data"])))[0], soundfile.read(source)[0]
        )


def test_a_dicom_study_holds_the_report_and_the_very_samples(tmp_path, sounds):
    *waveforms, report = map(pydicom.dcmread, export(tmp_path, "dicom"))
    assert {(str(each.PatientName), each.StudyInstanceUID) for each in waveforms} == {
        ("Lovelace^Zoë", report.StudyInstanceUID)
    }
    assert "X-991" in pdf_pages(io.BytesIO(report.EncapsulatedDocument))[0]
    for waveform, source in zip(waveforms, sounds, strict=True):
        samples, rate_hz = soundfile.read(source)
        (group,) = waveform.WaveformSequence
        assert group.SamplingFrequency == rate_hz
        # What the General Audio class demands beyond its modules, and dciodvfy cannot check (PS3.3, A.34.10).
        assert (waveform.SOPClassUID, waveform.Modality) == (pydicom.uid.GeneralAudioWaveformStorage, "AU")
        assert (group.NumberOfWaveformChannels, group.WaveformSampleInterpretation) == (1, "SS")
        assert waveform.waveform_array(0)[:, 0] == pytest.approx(samples, abs=1e-7)


@pytest.mark.skipif(not shutil.which("dciodvfy"), reason="dicom3tools is not installed")
@pytest.mark.parametrize("flags", [(), ("--anonymous",)])
def test_dciodvfy_finds_no_error(tmp_path, flags):
    (tmp_path / "in").mkdir()
    CliRunner().invoke(precordium, ["synth", "--preset", "normal", "--ecg", "--out", str(tmp_path / "in/1_MV.wav")])
    verdicts = []
    for path in export(tmp_path, "dicom", *flags):
        instance = pydicom.dcmread(path)
        if instance.SOPClassUID == pydicom.uid.GeneralAudioWaveformStorage:
            # dciodvfy lacks this class. The one for voice has the same modules.
            instance.SOPClassUID = pydicom.uid.BasicVoiceAudioWaveformStorage
            instance.file_meta.MediaStorageSOPClassUID = instance.SOPClassUID
            instance.save_as(path)
        lines = subprocess.run(["dciodvfy", path], capture_output=True, text=True).stderr.splitlines()
        verdicts += [line for line in lines if not line.startswith("Warning")]
    assert sorted(verdicts) == ["BasicVoice", "EncapsulatedPDF", "GeneralECG"]


@pytest.mark.parametrize("kind", ["fhir", "dicom"])
def test_an_anonymous_export_names_nobody(tmp_path, sounds, kind):
    for path in export(tmp_path, kind, "--anonymous"):
        if kind == "fhir":
            bundle = json.loads(path.read_bytes())
            pdf = b64decode(resources(bundle, "DiagnosticReport")[0].pop("presentedForm")[0]["data"])
            text = json.dumps([each["resource"] for each in bundle["entry"] if "content" not in each["resource"]])
        else:
            instance = pydicom.dcmread(path)
            pdf, text = instance.get("EncapsulatedDocument"), str(instance)
        text += path.name + (" ".join(pdf_pages(io.BytesIO(pdf))) if pdf else "")
        assert not [word for word in ("Lovelace", "Zo", "X-991", "1961-02", "19610228", "4711_") if word in text]
