package plan

import (
	"cmp"
	"math"
	"math/big"

	"github.com/stowage/stowage/packer/plan/internal/fill"
)

// A Tariff is what a carrier charges for a bin. Its zero value charges nothing.
type Tariff struct {
	// Rates are in rising order of UpTo. No bin of a Plan is billed above the last.
	Rates []Rate
	// DimDivisor turns a bin's outer volume into a weight. 0 is off.
	DimDivisor int64
}

// A Rate is the Cost of a bin whose billed weight is at most UpTo, and above that of the rate before.
type Rate struct{ UpTo, Cost int64 }

// A Charge is what a bin weighs and costs.
type Charge struct {
	// Cost is the container's plus its rate.
	Cost int64
	// Gross is the goods' weight plus the tare.
	Gross int64
	// Billed is the larger of Gross and the dimensional weight, which is rounded up to a millionth.
	Billed int64
}

// Price returns the Charge for a container that holds goods of this weight. If the bin is
// billed above the last rate, Price charges the last rate and reports false.
func (t Tariff) Price(c Container, weight int64) (charge Charge, covered bool) {
	return t.charge(&c, weight, t.dimensionalWeight(&c))
}

func (t Tariff) charge(c *Container, weight, dimensional int64) (charge Charge, covered bool) {
	gross := fill.AddTimes(weight, c.Tare, 1)
	charge = Charge{Cost: c.Cost, Gross: gross, Billed: max(gross, dimensional)}
	for _, rate := range t.Rates {
		charge.Cost = c.Cost + rate.Cost
		if charge.Billed <= rate.UpTo {
			return charge, true
		}
	}
	return charge, len(t.Rates) == 0
}

// dimensionalWeight is 0 for a container with no sides, and stops at the largest int64.
func (t Tariff) dimensionalWeight(c *Container) int64 {
	if t.DimDivisor == 0 {
		return 0
	}
	volume := big.NewInt(cmp.Or(c.OuterLength, c.Length))
	volume.Mul(volume, big.NewInt(cmp.Or(c.OuterWidth, c.Width)))
	volume.Mul(volume, big.NewInt(cmp.Or(c.OuterHeight, c.Height)))
	// Three sides bring three millions. The divisor takes one away, and the weight keeps one.
	divisor := big.NewInt(t.DimDivisor)
	divisor.Mul(divisor, big.NewInt(1_000_000))
	weight, rest := volume.QuoRem(volume, divisor, new(big.Int))
	weight.Add(weight, big.NewInt(int64(rest.Sign())))
	if !weight.IsInt64() {
		return math.MaxInt64
	}
	return weight.Int64()
}
