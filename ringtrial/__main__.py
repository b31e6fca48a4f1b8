from ringtrial.cli import main

raise SystemExit(main())
