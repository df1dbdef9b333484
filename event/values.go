package event

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// textValue is one field of a Settings, read and written as text. An error goes on from the setting's name.
type textValue interface {
	parse(text string) error
	String() string
}

func (d *Duration) parse(text string) error { return d.UnmarshalText([]byte(text)) }
func (r *Rotation) parse(text string) error { return r.UnmarshalText([]byte(text)) }

// boolean is true or false.
type boolean struct{ value *bool }

func (b boolean) String() string { return strconv.FormatBool(*b.value) }

func (b boolean) parse(text string) (err error) {
	*b.value, err = parseBool(text)
	return err
}

func parseBool(text string) (bool, error) {
	if text != "true" && text != "false" {
		return false, fmt.Errorf("%s must be true or false", quote(text))
	}
	return text == "true", nil
}

// amount is a quantity that is not negative (least 0) or is positive (least 1).
type amount struct {
	*Quantity

	least Quantity
}

func (a amount) parse(text string) (err error) {
	*a.Quantity, err = parseAtLeast(text, a.least)
	return err
}

// amountOrOff is an amount whose zero is written "off".
type amountOrOff amount

func (a amountOrOff) String() string {
	if *a.Quantity == 0 {
		return off
	}
	return a.Quantity.String()
}

func (a amountOrOff) parse(text string) error {
	if text == off {
		*a.Quantity = 0
		return nil
	}
	return amount(a).parse(text)
}

// count is a whole number within bounds.
type count struct {
	value       *int
	least, most int
}

func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) parse(text string) (err error) {
	*c.value, err = parseCount(text, c.least, c.most)
	return err
}

var (
	errNotPositive = errors.New("must be more than zero")
	errNegative    = errors.New("must not be negative")
)

// parseAtLeast reads a quantity that is not negative (least 0) or positive (least 1).
// The error wraps one that says what is wrong without naming the text.
func parseAtLeast(text string, least Quantity) (Quantity, error) {
	q, err := ParseQuantity(text)
	switch {
	case q >= least && err == nil:
		return q, nil
	case err != nil && (!errors.Is(err, ErrOverLimit) || !strings.HasPrefix(strings.TrimSpace(text), "-")):
		return 0, err
	case least > 0:
		return 0, fmt.Errorf("%s %w", quote(text), errNotPositive)
	default:
		return 0, fmt.Errorf("%s %w", quote(text), errNegative)
	}
}

// parseCount also takes 20.0, as clients whose numbers are all floats write it.
func parseCount(text string, least, most int) (int, error) {
	q, err := ParseQuantity(text)
	if errors.Is(err, errSchemalessDecimal) {
		return 0, err
	}
	if err != nil || q%Unit != 0 || q/Unit < Quantity(least) || q/Unit > Quantity(most) {
		return 0, fmt.Errorf("%s must be a whole number from %d to %d", quote(text), least, most)
	}
	return int(q / Unit), nil
}
