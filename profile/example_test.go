package profile_test

import (
	"fmt"
	"log"
	"strings"

	"citylod/profile"
)

// A recorded flight is stretched to the number of frames that Run is to draw.
func ExampleReadFlight() {
	flight, err := profile.ReadFlight("approach", strings.NewReader("0,-400,200 0,0,0\n0,-100,50 0,0,0\n"))
	if err != nil {
		log.Fatal(err)
	}
	for _, pose := range flight.Resampled(3).Poses {
		fmt.Println(pose.Eye)
	}
	// Output:
	// [0 -400 200]
	// [0 -250 125]
	// [0 -100 50]
}
