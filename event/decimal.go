package event

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"math/big"
	"strconv"
	"strings"
)

const (
	connectDecimal  = "org.apache.kafka.connect.data.Decimal" // base64, with the scale in the schema
	variableDecimal = "io.debezium.data.VariableScaleDecimal" // an object of a scale and base64

	// brokenDecimal stands for one that cannot be read. Only a field that is used is refused for it.
	brokenDecimal = `"a broken decimal"`
)

var errSchemalessDecimal = errors.New("is not a number: write it like 12.5. If it is a decimal from Kafka Connect, " +
	"send its schema with schemas.enable=true, or set decimal.format=NUMERIC, or Debezium's decimal.handling.mode=string")

// looksLikeDecimal reports whether a text that is not a number may be a decimal that has lost its schema.
func looksLikeDecimal(text string) bool {
	if strings.HasPrefix(text, "{") {
		return strings.Contains(text, `"scale"`) && strings.Contains(text, `"value"`)
	}
	_, err := base64.StdEncoding.DecodeString(text)
	return err == nil && text != strings.ToLower(text)
}

// connectSchema is as much of a schema, as Connect's JsonConverter writes it, as tells where the decimals are.
type connectSchema struct {
	Name       string `json:"name"`
	Field      string `json:"field"`
	Parameters struct {
		Scale json.RawMessage `json:"scale"`
	} `json:"parameters"`
	Fields []*connectSchema `json:"fields"` // of a struct
	Items  *connectSchema   `json:"items"`  // of an array
	Values *connectSchema   `json:"values"` // of a map

	byName map[string]*connectSchema // Fields, once member has been called
}

// member returns the schema of a struct's or map's member, or nil.
func (s *connectSchema) member(name string) *connectSchema {
	if s.Values != nil {
		return s.Values
	}
	if s.byName == nil {
		s.byName = make(map[string]*connectSchema, len(s.Fields))
		for _, field := range s.Fields {
			if field != nil {
				s.byName[field.Field] = field
			}
		}
	}
	return s.byName[name]
}

// withDecimals returns an envelope's payload with each decimal as a numeric string, which every field
// that takes a number or a name reads. Both arguments are valid JSON.
//
// A meta comes back as it was sent. A tenant stays as it was too, since partitions below level 3 find the
// record's home by it. A decimal there is a problem, which comes with the payload.
func withDecimals(schema, payload string) (string, *Problem) {
	if !strings.Contains(schema, "Decimal") {
		return payload, nil
	}
	var root connectSchema
	_ = json.Unmarshal([]byte(schema), &root) // a part of another shape is passed over, and the rest is read
	var w decimalWriter
	w.value(&root, payload)
	return string(w.text), w.problem
}

// decimalWriter copies JSON along its schema.
type decimalWriter struct {
	text    []byte
	problem *Problem
}

func (w *decimalWriter) value(s *connectSchema, raw string) {
	switch {
	case s == nil:
		w.text = append(w.text, raw...)
	case s.Name == connectDecimal && isString(raw): // under decimal.format=NUMERIC it is a number already
		w.text = append(w.text, decimalString(scalar(raw), scalar(string(s.Parameters.Scale)))...)
	case s.Name == variableDecimal && raw[0] == '{':
		w.text = append(w.text, variableDecimalString(raw)...)
	case raw[0] == '{':
		w.object(s, raw)
	case raw[0] == '[':
		w.array(s.Items, raw)
	default:
		w.text = append(w.text, raw...)
	}
}

func (w *decimalWriter) object(s *connectSchema, raw string) {
	w.text = append(w.text, '{')
	for name, value := range members(raw) {
		member := s.member(name)
		if name == "tenant" && member != nil && value != null && (member.Name == connectDecimal || member.Name == variableDecimal) {
			w.problem = NewProblem(Invalid, "tenant is a decimal: send it as a string, as Connect's Cast can")
		}
		if name == "tenant" || name == "meta" {
			member = nil
		}
		w.separate()
		w.text = appendString(w.text, name)
		w.text = append(w.text, ':')
		w.value(member, value)
	}
	w.text = append(w.text, '}')
}

func (w *decimalWriter) array(items *connectSchema, raw string) {
	w.text = append(w.text, '[')
	for element := range elements(raw) {
		w.separate()
		w.value(items, element)
	}
	w.text = append(w.text, ']')
}

// separate writes a comma, unless an object or array has just been opened.
func (w *decimalWriter) separate() {
	if last := w.text[len(w.text)-1]; last != '{' && last != '[' {
		w.text = append(w.text, ',')
	}
}

func variableDecimalString(object string) string {
	var unscaled, scale string
	for name, raw := range members(object) {
		switch {
		case name == "scale":
			scale = raw
		case name == "value" && isString(raw):
			unscaled = scalar(raw)
		}
	}
	return decimalString(unscaled, scale)
}

// decimalString returns unscaled × 10^-scale as a JSON string. The unscaled value is big-endian two's complement, in base64.
// A whole number has no point, so that it can be an id.
func decimalString(unscaled, scaleText string) string {
	const (
		mostBytes = 512 // the longest that PostgreSQL lets a column declare, 1000 digits, takes 416
		mostZeros = 40  // beyond this the number gets an exponent, so that a few bytes cannot make many
	)
	data, dataErr := base64.StdEncoding.DecodeString(unscaled)
	scale, scaleErr := strconv.ParseInt(scaleText, 10, 32)
	if dataErr != nil || scaleErr != nil || len(data) == 0 || len(data) > mostBytes {
		return brokenDecimal
	}
	value, sign := new(big.Int).SetBytes(data), ""
	if data[0] >= 0x80 {
		modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*len(data)))
		value, sign = modulus.Sub(modulus, value), "-"
	}
	all := value.String()
	digits := strings.TrimRight(all, "0")
	exponent := int64(len(all)-len(digits)) - scale
	whole := int64(len(digits)) + exponent // how many digits stand before the point
	switch {
	case digits == "":
		digits = "0"
	case exponent > mostZeros || whole < -mostZeros:
		digits += "e" + strconv.FormatInt(exponent, 10)
	case exponent >= 0:
		digits += strings.Repeat("0", int(exponent))
	case whole > 0:
		digits = digits[:whole] + "." + digits[whole:]
	default:
		digits = "0." + strings.Repeat("0", int(-whole)) + digits
	}
	return `"` + sign + digits + `"`
}
