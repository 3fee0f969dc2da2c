"""The examination: a patient's recordings taken together, with the clinician's findings and the report."""
