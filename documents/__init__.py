"""Files in and out: table reading, stored uploads, PDF, workbooks and plots."""
