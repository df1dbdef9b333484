package event

import (
	"fmt"
	"slices"
)

// BinKind says what holds a pile together, and how it is loaded.
type BinKind uint8

// The kinds of bin.
const (
	Pallet  BinKind = iota // the pile stands free
	Carton                 // walls hold the pile, so it need not balance
	Vehicle                // it has walls, and a door at x = length; for orders only
)

var binKindNames = []string{Pallet: "pallet", Carton: "carton", Vehicle: "vehicle"}

// String returns the kind as the setting has it.
func (k BinKind) String() string {
	if int(k) >= len(binKindNames) {
		return fmt.Sprint(uint8(k))
	}
	return binKindNames[k]
}

// MarshalText writes k as String does.
func (k BinKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads pallet, carton or vehicle.
func (k *BinKind) UnmarshalText(text []byte) error {
	i := slices.Index(binKindNames, string(text))
	if i < 0 {
		return fmt.Errorf("%s is unknown: use %s", quote(string(text)), alternatives(binKindNames))
	}
	*k = BinKind(i)
	return nil
}

func (k *BinKind) parse(text string) error { return k.UnmarshalText([]byte(text)) }
