package event

import (
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// Problem is why a record is rejected.
type Problem struct {
	Reason  Reason
	Message string
	// Cause is equal for all problems of one kind, whatever values their messages name. It is a key
	// for counting them, is not published, and may change from one release to the next.
	Cause string

	First *First // of a duplicate
}

// NewProblem returns a problem whose cause is the format of its message.
func NewProblem(reason Reason, format string, args ...any) *Problem {
	return &Problem{Reason: reason, Message: fmt.Sprintf(format, args...), Cause: format}
}

// fieldProblem is NewProblem for a message that goes on from a field's name.
func fieldProblem(reason Reason, field, format string, args ...any) *Problem {
	p := NewProblem(reason, format, args...)
	p.Message = field + " " + p.Message
	p.Cause = field + " " + p.Cause
	return p
}

// numberProblem returns the problem for a field's text that parseAtLeast refused.
func numberProblem(field string, err error) *Problem {
	p := &Problem{Reason: Invalid, Message: field + " " + err.Error(), Cause: field + " " + errors.Unwrap(err).Error()}
	if errors.Is(err, ErrOverLimit) {
		p.Reason = Limit
	}
	return p
}

// SettingProblem returns the problem of a record whose settings are wrong.
func SettingProblem(err error) *Problem {
	if errors.Is(err, ErrOverLimit) {
		return NewProblem(Limit, "%v", err)
	}
	return NewProblem(Invalid, "%v", err)
}

// quote shows a user's text in a message: escaped, and cut short.
func quote(text string) string {
	const most = 48
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return strconv.Quote(text)
}
