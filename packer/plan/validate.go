package plan

import (
	"errors"
	"fmt"
)

// maxContainers lets a set of containers be one word.
const maxContainers = 64

func areAmounts(values ...int64) bool {
	for _, v := range values {
		if v < 0 || v > MaxAmount {
			return false
		}
	}
	return true
}

func (o *Order) hasSides() bool { return o.Containers[0].Length > 0 }

// validate reports what is out of range. Users' input has been checked before, in their own words.
func (o *Order) validate() error {
	if len(o.Containers) == 0 || len(o.Containers) > maxContainers {
		return fmt.Errorf("an order needs from 1 to %d containers, and has %d", maxContainers, len(o.Containers))
	}
	for i := range o.Containers {
		if err := o.Containers[i].validate(o.hasSides()); err != nil {
			return fmt.Errorf("container %d: %w", i+1, err)
		}
	}
	units := 0
	for i := range o.Lines {
		line := &o.Lines[i]
		if err := line.validate(o.hasSides(), o.Lines[0].Weight > 0); err != nil {
			return fmt.Errorf("line %d: %w", i+1, err)
		}
		if line.Quantity > MaxUnits-units {
			return fmt.Errorf("the order has more than %d units: split it", MaxUnits)
		}
		units += line.Quantity
	}
	return o.Options.validate()
}

var errRange = errors.New("an amount is negative or too large")

func (c *Container) validate(hasSides bool) error {
	switch {
	case !areAmounts(c.Length, c.Width, c.Height, c.Capacity, c.MaxVolume, c.Cost, c.Tare, c.OuterLength, c.OuterWidth, c.OuterHeight, int64(c.Count)):
		return errRange
	case hasSides && min(c.Length, c.Width, c.Height) == 0, !hasSides && max(c.Length, c.Width, c.Height) > 0:
		return errors.New("give all three sides to every container, or to none")
	}
	return nil
}

func (l *Line) validate(needsSides, needsWeight bool) error {
	switch {
	case !areAmounts(l.Weight, l.Volume, l.Length, l.Width, l.Height, l.MaxLoad):
		return errRange
	case l.Quantity < 1:
		return errors.New("the quantity must be at least 1")
	case needsWeight != (l.Weight > 0):
		return errors.New("give a weight to every line, or to none")
	case needsSides && min(l.Length, l.Width, l.Height) == 0:
		return errors.New("the containers have sides, so the line needs all three")
	}
	return nil
}

func (o *Options) validate() error {
	for i, rate := range o.Rates {
		if !areAmounts(rate.UpTo, rate.Cost) || i > 0 && rate.UpTo <= o.Rates[i-1].UpTo {
			return fmt.Errorf("rate %d is out of range, or not above the one before", i+1)
		}
	}
	switch {
	case !areAmounts(o.DimDivisor, o.Padding, o.Tolerance, int64(o.MaxBinUnits), int64(o.Effort)):
		return fmt.Errorf("options: %w", errRange)
	case min(o.MinSupport, o.Tilt) < 0 || max(o.MinSupport, o.Tilt) > 100:
		return errors.New("the support and the tilt are percentages, from 0 to 100")
	case o.Kind > Vehicle:
		return fmt.Errorf("%d is no kind of bin", o.Kind)
	}
	return nil
}
