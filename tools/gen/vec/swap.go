package vec

// Swap exchanges two integers, such as the addresses of two buffers that take turns.
func Swap(a, b Int) {
	former := NewInt(a)
	SetInt(a, b)
	SetInt(b, former)
}
