package boxes

// A Lesson is a generated stream to tune on. Each set of weights has its own list of them.
type Lesson struct {
	Stream Stream
	// Length is the stream's share of Tuner.Items, and Importance how much each of its choices counts.
	Length, Importance float64
	// Horizon is for about how many items a choice is judged by what happens, before an estimate takes over.
	Horizon float64
}

// LessonsAtRest are for piles with no tilt.
func LessonsAtRest() []Lesson {
	return []Lesson{
		{A(), 1, 0.8, 10},
		{A().Open(2), 1, 0.9, 20},
		{B(), 2, 1.3, 12},
		{B().Open(2), 1.3, 1, 25},
		{C(), 0.8, 1.2, 8},
		{D(), 1.3, 1.3, 10},
		{Groceries(), 0.5, 1, 15},
		{Groceries().Open(4), 0.7, 1, 40},
		{Cartons(), 1, 1.3, 12},
		{Cartons().Open(4), 0.6, 1.3, 40},
		{Cartons().exact(1200).Open(2), 0.4, 1.3, 25},
		{Parcels(), 0.3, 1, 10},
		{FewKinds().Open(2), 0.4, 0.7, 25},
	}
}

// LessonsForTilt are for boxes of like volumes in several open bins under a tilt. Those are mostly pallets, four at a time, and often with no tolerance.
func LessonsForTilt() []Lesson {
	return tilted([]Lesson{
		{OddCases().Open(4), 0.8, 1, 25},
		{LongCases().Open(4), 0.8, 1, 25},
		{LongCases().withHeight(1800).Open(4), 0.8, 1, 25},
		{Groceries().Open(4), 0.6, 1, 25},
		{LongCases().exact(1800).Open(4), 0.4, 1, 25},
		{Groceries().exact(1800).Open(4), 0.3, 1, 25},
		{OddCases().Open(2), 0.4, 0.8, 20},
		{FewKinds().Open(3), 0.2, 0.7, 25},
	})
}

// LessonsForVariety are as LessonsForTilt, for boxes of very unequal volumes.
func LessonsForVariety() []Lesson {
	return tilted([]Lesson{
		{Cartons().Open(4), 1, 1, 30},
		{Cartons().withHeight(1500).Open(4), 1, 1, 30},
		{Cartons().withHeight(1800).Open(4), 0.6, 1, 30},
		{Cartons().exact(1200).Open(4), 0.5, 1, 30},
		{Cartons().Open(2), 0.4, 1, 20},
		{Parcels().Open(3), 0.2, 1, 20},
		{Flats().Open(4), 0.6, 1, 30},
	})
}

// LessonsForOneBin are for one open bin under a tilt, which closes at the first box that finds no place.
func LessonsForOneBin() []Lesson {
	return tilted([]Lesson{
		{OddCases(), 0.8, 1, 12},
		{LongCases(), 1.2, 1, 12},
		{Groceries(), 0.8, 1, 12},
		{Groceries().exact(1800), 0.4, 1, 12},
		{Cartons(), 1.2, 1, 10},
		{Parcels(), 0.3, 1, 10},
		{Flats(), 0.3, 1, 12},
		{FewKinds(), 0.2, 0.7, 12},
	})
}

// tilted gives each lesson the default tilt.
func tilted(lessons []Lesson) []Lesson {
	for i := range lessons {
		lessons[i].Stream = lessons[i].Stream.Tilted(10)
	}
	return lessons
}

// withHeight returns the stream with a bin of this height.
func (s Stream) withHeight(height int64) Stream {
	s.Config.Height = height * million
	return s
}

// exact returns the stream with a bin of this height, and no tolerance.
func (s Stream) exact(height int64) Stream {
	s.Config.Tolerance = 0
	return s.withHeight(height)
}
