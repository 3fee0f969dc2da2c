"""Exporting an examination: as a report, a case, a FHIR bundle or a DICOM study."""
