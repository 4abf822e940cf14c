"""What a Node program starts for a Spark master. Run by its path, it finds the package beside it, installed or not."""

from phoenix_frames.driver import main

main()
