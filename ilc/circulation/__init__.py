"""The artefact's journey: schedule, custody, recalls and reminders."""
