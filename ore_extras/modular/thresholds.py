"""The numbers that choose between methods modulo primes, or say how long to try."""

# Seconds for which a run stays in this process.
SHORT_RUN = 0.08
# Seconds after which a prime that is not done is begun again by the workers.
LONG_PRIME = 0.3
# Seconds of work within one prime that pay for starting workers.
WORTH_FORKING = 0.1
# Seconds that an executor may be silent,
PATIENCE = 5.0
# and then as long as so many primes took here.
PATIENCE_IN_PRIMES = 4
# Seconds before a progress bar appears.
PROGRESS_DELAY = 2.0

# Random primes are unlucky so rarely that this many in a row can only be a fault.
MOST_UNLUCKY_PRIMES = 200
# Choices of random points before their prime counts as unlucky.
ATTEMPTS_PER_PRIME = 3
# Unlucky tapes in a row that can only be a fault.
RECORDING_ATTEMPTS = 50

# The points that are tried first for the first variable, which fill the lanes of a replay,
FIRST_POINTS = 32
# and for a parameter.
FIRST_PARAMETER_POINTS = 3
# From this many further points on, their number is rounded up to fill the lanes.
FEWEST_ROUNDED_POINTS = 8
# The first bound on the order of a relation.
FIRST_ORDER = 4

# The random combinations of an answer's entries that are lifted first.
PROBES = 4
# The primes that an image needs while a larger one has been seen.
PRIMES_AGAINST_LARGER_IMAGE = 8
# The lattice is reduced again once one in so many primes is new to it.
PRIMES_PER_NEW_PRIME = 16
# The largest factor that is sought when the probes share one by accident.
LARGEST_MISSING_FACTOR = 2**40

# The longest transform in a product by giant steps,
LONGEST_GIANT_TRANSFORM = 2**20
# and the most residues in one array of its samples.
MOST_SAMPLES = 2**24
# From this many terms on, a polynomial is built by halves.
TERMS_FOR_HALVING = 200
