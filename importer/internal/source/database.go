package source

import "citylod/internal/pgaddress"

// database returns an empty file that stands for the database at an address.
func database(input string) (*File, error) {
	address, err := pgaddress.Parse(input)
	if err != nil {
		return nil, err
	}
	f := Memory(address.String(), nil)
	f.Database = address
	return f, nil
}
