"""Trial tables, statistics, questionnaires, EMG and power. It needs no simulator."""
