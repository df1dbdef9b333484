// Package measure reads numbers and units as people write them, and converts between units exactly.
package measure

import (
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Dimension is what a unit measures.
type Dimension uint8

// The dimensions. None is that of a plain count.
const (
	None Dimension = iota
	Weight
	Length
	Volume
	Dimensions // how many there are
)

// Unit is a unit of measure. The zero value stands for no unit.
type Unit struct {
	Name string
	// size is in grams, millimetres or cubic millimetres. It is nil for a name whose
	// size is not certain, such as the ton, which may be short, long or metric.
	size  *big.Rat
	rough float64 // the same
}

// names has each unit's size and then its names, folded. The first is the one shown.
var names = [...][]string{
	Weight: {
		"0.001 mg milligram milligrams milligramm milligramme milligrammes miligramo miligramos",
		"1 g gr grs gm gms grm gram grams gramm gramme grammes gramo gramos grammi gramas г гр 克",
		"1000 kg kgs kgm kgr kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramo kilogramos chili кг 公斤 千克",
		"1000000 t to mt tm tne tonne tonnes tonnen tonelada toneladas metricton metrictons tonnellate т 吨",
		"28.349523125 oz ozs onz ounce ounces unze unzen once onces onza onzas",
		"453.59237 lb lbs lbr pound pounds livre livres libra libras",
		"? ton tons tn",
		"? Pfund pfund pfd",
	},
	Length: {
		"1 mm mmt millimeter millimeters millimetre millimetres milimetro milimetros мм 毫米",
		"10 cm cms cmt centimeter centimeters centimetre centimetres zentimeter centimetro centimetros см 厘米",
		"100 dm",
		"1000 m mtr mts meter meters metre metres metro metros м 米",
		`25.4 in ins inh inch inches " ” “ '' ′′ zoll po pouce pouces pulg pulgada pulgadas`,
		"304.8 ft foot feet ' ’ ′ fuss pied pieds pie pies",
	},
	Volume: {
		"1 mm³ mm3",
		"1000 cm³ cm3 ccm cc ml cubiccm cubiccentimeters cubiccentimetres",
		"1000000 dm³ dm3 cdm l ltr liter liters litre litres litro litros",
		"1000000000 m³ m3 cbm cum mtq cubicm cubicmeter cubicmetre cubicmeters cubicmetres kubikmeter metrescubes metroscubicos",
		"16387.064 in³ in3 cuin cubicinches",
		"28316846.592 ft³ ft3 cuft cft cbf cubicft cubicfeet",
	},
}

var byName = func() (units [len(names)]map[string]Unit) {
	for dimension, lines := range names {
		units[dimension] = map[string]Unit{}
		for _, line := range lines {
			fields := strings.Fields(line)
			size, _ := new(big.Rat).SetString(fields[0])
			rough, _ := strconv.ParseFloat(fields[0], 64)
			for _, name := range fields[1:] {
				units[dimension][name] = Unit{Name: fields[1], size: size, rough: rough}
			}
		}
	}
	return units
}()

// Fold returns a text in lower case and without accents.
func Fold(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, strings.ReplaceAll(strings.ToLower(norm.NFKD.String(text)), "ß", "ss"))
}

// Lookup finds a unit of this dimension by any of its names, such as "Kgs." or "[cu ft]".
func (d Dimension) Lookup(name string) (Unit, bool) {
	const longest = 24
	if unit, found := byName[d][name]; found || name == "" || len(name) > longest {
		return unit, found
	}
	unit, found := byName[d][strings.Map(func(r rune) rune {
		if strings.ContainsRune(" .()[]^_", r) {
			return -1
		}
		return r
	}, Fold(name))]
	return unit, found
}

// Has reports whether Lookup finds the name.
func (d Dimension) Has(name string) bool {
	_, found := d.Lookup(name)
	return found
}

// Scaled is Lookup for a unit that may have a factor, as 100kg has.
func (d Dimension) Scaled(name string) (Unit, bool) {
	if unit, found := d.Lookup(name); found {
		return unit, unit.IsKnown()
	}
	amount, ok := d.Read(name, '.')
	if !ok || !amount.Unit.IsKnown() || amount.Float() <= 0 {
		return Unit{}, false
	}
	size := new(big.Rat).Mul(amount.rat(), amount.Unit.size)
	return Unit{Name: "units of " + name, size: size, rough: amount.Float() * amount.Unit.rough}, true
}

// Named returns the unit with a name that the program itself gives.
func (d Dimension) Named(name string) Unit { return byName[d][name] }

// Unknown returns a unit that has only a name, and so cannot be converted.
func Unknown(name string) Unit { return Unit{Name: Fold(name)} }

// IsZero reports whether u stands for no unit.
func (u Unit) IsZero() bool { return u.Name == "" }

// Cubed returns the unit of volume that goes with a unit of length, or no unit.
func (u Unit) Cubed() Unit { return byName[Volume][u.Name+"3"] }

// In returns how many of the other unit make one u, or nil if that is not known.
func (u Unit) In(other Unit) *big.Rat {
	switch {
	case u == other:
		return big.NewRat(1, 1)
	case u.size == nil || other.size == nil:
		return nil
	}
	return new(big.Rat).Quo(u.size, other.size)
}

// IsKnown reports whether u can be converted.
func (u Unit) IsKnown() bool { return u.size != nil }

// Base returns about how many grams, millimetres or cubic millimetres u is, or 0 if that is not known.
func (u Unit) Base() float64 { return u.rough }
