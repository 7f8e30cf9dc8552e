"""`python -m cohort.serve`"""

import sys

from cohort._optional import require

try:
    for module in ("fastapi", "prometheus_client", "uvicorn"):
        require(module, "serve")
except ModuleNotFoundError as error:
    sys.exit(f"cohort.serve: {error}")
else:
    from cohort.serve._server import main

    sys.exit(main())
