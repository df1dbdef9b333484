package baseline

import (
	"cmp"
	_ "embed" // for the tables
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"

	"github.com/stowage/stowage/internal/wide"
)

// The parameters are those of Lee and Lee (1985), of Ramanan, Brown, Lee and
// Lee (1989), and of Seiden (2002) as tabulated by Heydrich and van Stee.
var (
	//go:embed tables/refined-harmonic.tsv
	refinedHarmonicTable string
	//go:embed tables/modified-harmonic.tsv
	modifiedHarmonicTable string
	//go:embed tables/harmonic-plus-plus.tsv
	harmonicPlusPlusTable string

	refinedHarmonicTypes  = sync.OnceValue(func() []itemType { return readTypes(refinedHarmonicTable) })
	modifiedHarmonicTypes = sync.OnceValue(func() []itemType { return readTypes(modifiedHarmonicTable) })
	harmonicPlusPlusTypes = sync.OnceValue(func() []itemType { return readTypes(harmonicPlusPlusTable) })
)

// An itemType is a row of a Super Harmonic table. The rows run from the largest
// sizes to the smallest.
type itemType struct {
	above    fraction // of a bin: the type's sizes are over this
	redShare fraction
	perBin   [2]int   // by colour: the items in a group
	partners [2][]int // by colour: the types whose group of the other colour may share its bin, tightest first
}

type fraction struct{ numerator, denominator int64 }

func newFraction(r *big.Rat) fraction { return fraction{r.Num().Int64(), r.Denom().Int64()} }

// of returns that fraction of x, rounded down.
func (f fraction) of(x int64) int64 { return wide.MulDiv(x, f.numerator, f.denominator) }

func readTypes(table string) []itemType {
	rows := strings.Split(strings.TrimSpace(table), "\n")[1:]
	types := make([]itemType, len(rows))
	needs, leaves := make([]big.Rat, len(rows)), make([]big.Rat, len(rows)) // room of a red group; room beside a blue one
	for i, row := range rows {
		var above, upTo, redShare big.Rat
		perBin := &types[i].perBin
		if _, err := fmt.Sscan(row, &above, &upTo, &redShare, &perBin[blue], &perBin[red], &leaves[i]); err != nil {
			panic(fmt.Sprintf("built-in table row %q: %v", row, err))
		}
		types[i].above, types[i].redShare = newFraction(&above), newFraction(&redShare)
		needs[i].Mul(&upTo, big.NewRat(int64(perBin[red]), 1))
	}
	for b := range types {
		for r := range types {
			if types[r].redShare.numerator > 0 && needs[r].Cmp(&leaves[b]) <= 0 {
				types[b].partners[blue] = append(types[b].partners[blue], r)
				types[r].partners[red] = append(types[r].partners[red], b)
			}
		}
	}
	for _, t := range types {
		slices.SortFunc(t.partners[blue], func(a, b int) int { return cmp.Or(needs[b].Cmp(&needs[a]), a-b) })
		slices.SortFunc(t.partners[red], func(a, b int) int { return cmp.Or(leaves[a].Cmp(&leaves[b]), a-b) })
	}
	return types
}
