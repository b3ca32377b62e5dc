from robolab_ros.cli.app import main

main()
