package event

import (
	"encoding/binary"
	"fmt"
	"strings"
	"time"
)

// Time is a moment in milliseconds since 1970. Zero means none, and is left out of events.
type Time int64

// String returns the moment in UTC, like 2026-12-21T09:30:00.000Z.
func (t Time) String() string { return string(t.appendTo(nil)) }

func (t Time) appendTo(b []byte) []byte {
	const dayMillis, year10000 = 86_400_000, 253402300800000
	if t < 0 || t >= year10000 {
		return time.UnixMilli(int64(t)).UTC().AppendFormat(b, "2006-01-02T15:04:05.000Z")
	}
	year, month, day := time.Unix(int64(t/dayMillis*86400), 0).UTC().Date()
	seconds, millis := uint32(t%dayMillis)/1000, uint32(t%dayMillis)%1000
	layout := func(zeros string) uint64 { return binary.LittleEndian.Uint64([]byte(zeros)) }
	b = appendWord(b, layout("0000-00-")+twoDigits(uint32(year)/100)+twoDigits(uint32(year)%100)<<16+twoDigits(uint32(month))<<40, 8)
	b = appendWord(b, layout("00T00:00")+twoDigits(uint32(day))+twoDigits(seconds/3600)<<24+twoDigits(seconds/60%60)<<48, 8)
	return appendWord(b, layout(":00.000Z")+twoDigits(seconds%60)<<8+uint64(threeDigits[millis])<<32, 8)
}

// MarshalText writes t as String does.
func (t Time) MarshalText() ([]byte, error) { return t.appendTo(nil), nil }

// UnmarshalText reads an RFC 3339 time.
func (t *Time) UnmarshalText(text []byte) error {
	var moment time.Time
	if err := moment.UnmarshalText(text); err != nil {
		return err
	}
	*t = Time(moment.UnixMilli())
	return nil
}

// Duration is a length of time in milliseconds. Zero means off.
type Duration int64

const off = "off"

// String returns "off", or the duration like 1h30m.
func (d Duration) String() string {
	if d == 0 {
		return off
	}
	text := (time.Duration(d) * time.Millisecond).String()
	for _, zero := range []string{"m0s", "h0m"} {
		if strings.HasSuffix(text, zero) {
			text = text[:len(text)-2]
		}
	}
	return text
}

// MarshalText writes d as String does.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads "off" or a duration of up to a hundred years, rounded up to milliseconds.
func (d *Duration) UnmarshalText(text []byte) error {
	const longest = 100 * 365 * 24 * time.Hour
	if string(text) == off {
		*d = 0
		return nil
	}
	parsed, err := time.ParseDuration(string(text))
	if err != nil || parsed < 0 || parsed > longest {
		return fmt.Errorf("%s is not a duration: write it like 90s, 15m or 48h, or off", quote(string(text)))
	}
	*d = Duration((parsed + time.Millisecond - 1) / time.Millisecond)
	return nil
}
