"""The paper's mode matrix, integrated forwards. It shares no code with libmmc."""
