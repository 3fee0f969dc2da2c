"""The examination in the window: the sites together, the clinician's findings, the report and the exports."""
