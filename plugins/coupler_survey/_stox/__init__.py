"""Follows the processes of a StoX project, from its raw files to `SurveyData`."""
