package statics

import "math"

// A skyline is a symmetric matrix, or its Cholesky factor. Each row is kept from its first entry
// up to the diagonal. A box touches only those near its own height, so the rows are short.
type skyline struct {
	first []int
	rows  [][]float64
}

// newSkyline makes room for any weighted sum of each column times its own transpose.
func newSkyline(columns []column, size int) *skyline {
	m := &skyline{make([]int, size), make([][]float64, size)}
	for row := range size {
		m.first[row] = row
	}
	for i := range columns {
		c := &columns[i]
		for _, row := range c.rows[:c.count] {
			m.first[row] = min(m.first[row], int(c.rows[0]))
		}
	}
	for row := range size {
		m.rows[row] = make([]float64, row-m.first[row]+1)
	}
	return m
}

// factor makes m the factor of that sum, with these weights.
func (m *skyline) factor(columns []column, weights []float64) {
	for _, row := range m.rows {
		clear(row)
	}
	for k := range columns {
		c := &columns[k]
		for i, row := range c.rows[:c.count] {
			entries, first, weighted := m.rows[row], m.first[row], weights[k]*c.values[i]
			for j, other := range c.rows[:i+1] {
				entries[int(other)-first] += weighted * c.values[j]
			}
		}
	}
	for i, row := range m.rows {
		first := m.first[i]
		for j := first; j < i; j++ {
			other, from := m.rows[j], max(first, m.first[j])
			row[j-first] = (row[j-first] - dot(row[from-first:j-first], other[from-m.first[j]:])) / other[len(other)-1]
		}
		last := len(row) - 1
		pivot := row[last] - dot(row[:last], row)
		if pivot <= 1e-15*row[last] { // lost to rounding: the row then takes no part in the step
			pivot = 1e100
		}
		row[last] = math.Sqrt(pivot)
	}
}

// solve replaces b by the x for which the sum times x is b.
func (m *skyline) solve(b []float64) {
	for i, row := range m.rows {
		last := len(row) - 1
		b[i] = (b[i] - dot(row[:last], b[m.first[i]:])) / row[last]
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := m.rows[i]
		last := len(row) - 1
		b[i] /= row[last]
		addScaled(b[m.first[i]:], -b[i], row[:last])
	}
}
