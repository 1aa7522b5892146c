from lmgsum_core.cli import main

main()
