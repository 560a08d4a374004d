"""What every part of a study uses: cells and fields, the open files, and the notes of a run."""
