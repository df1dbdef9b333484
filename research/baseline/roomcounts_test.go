package baseline

import (
	"math/rand/v2"
	"testing"
)

func TestDenseAndSparseCountsChooseTheSameBins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for _, capacity := range []int64{1, 31, 32, 33, 1023, 1024, 5000, 40_000} {
		for _, smallest := range []int64{0, capacity / 4} {
			dense := leastSquares(&binSet{capacity: capacity}, newDenseCounter(capacity))
			sparse := leastSquares(&binSet{capacity: capacity}, newSparseCounter())
			for i := range 5000 {
				size := smallest + 1 + random.Int64N(capacity-2*smallest)
				if a, b := dense(size), sparse(size); a != b {
					t.Fatalf("capacity %d: item %d went to bin %d of the dense counter, and %d of the sparse", capacity, i, a, b)
				}
			}
		}
	}
}
