"""Speed and memory, each as a ratio of two things that are measured in the same run."""
