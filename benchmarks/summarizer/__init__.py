"""The summarizer's compression, speed, growth and steadiness, against baselines measured in the same run."""
