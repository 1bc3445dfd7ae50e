use rstest::rstest;

use super::*;

fn read(text: &str, which: &Column<'_>) -> Result<Option<Vec<f64>>, String> {
    let cells = column(&Source::new("a.csv", text), which, None).map_err(|it| it.to_string())?;
    Ok(cells.map(|cells| cells.iter().map(|it| it.number.parse().unwrap()).collect()))
}

#[rstest]
#[case::plain("time,speed\n0,0\n1,-12.5\n2,1500\n")]
#[case::german("Zeit;Speed\r\n0,0;0\r\n0,1;-12,5\r\n0,2;1.500\r\n")]
#[case::french("t\tSPEED [tr/min]\n0\t0\n1\t−12,50\n2\t1\u{A0}500,00\n")]
#[case::quoted("\"t\",\"speed\"\n\"0\",\"0\"\n\"1\",\"-12.5\"\n\"2\",\"1,500.0\"\n")]
#[case::titles(
    "sep=;\nSpeed;;\nCycle;2;\n;;\nt;speed;\ns;rpm;\n0;0;\n\n1;-12.5;\n2;1.5E+03;\n;;\n"
)]
#[case::one_column("Sollwert\n0\n-12,5\n1500\n")]
#[case::bare("0\n-12.5\n1500")]
#[case::accounting("speed\nrpm\n０\n(12.5)\n1500")]
#[case::a_longer_neighbour("t,speed\n0,0\n1,-12.5\n2,1500\n3,\n")]
fn every_way_of_saving_gives_the_same_numbers(#[case] text: &str) {
    assert_eq!(read(text, &Column::Default("speed")), Ok(Some(vec![0.0, -12.5, 1500.0])));
}

#[rstest]
#[case("1", [1.0, 3.0])]
#[case("2", [2.0, 4.0])]
fn a_column_can_be_counted(#[case] place: &str, #[case] numbers: [f64; 2]) {
    assert_eq!(read("1,2\n3,4\n", &Column::Given(place)), Ok(Some(numbers.into())));
}

#[rstest]
#[case::two_columns("a;b\n1;2\n")]
#[case::maybe_two_columns("0,5\n1,7\n")]
#[case::no_numbers("speed\n")]
fn no_column_is_guessed(#[case] text: &str) {
    assert_eq!(read(text, &Column::Default("speed")), Ok(None));
}

#[rstest]
#[case("t;speed\n0;1.250\n", "a.csv:2: `1.250` may be 1.250 or 1250")]
#[case("t,speed\n0,1\n\n1,#DIV/0!\n", "a.csv:4: `#DIV/0!` is not a number")]
#[case("t,speed\n0,#N/A\n1,2\n", "a.csv:2: `#N/A` is not a number")]
#[case("speed\nabout 1\n2\n", "a.csv:2: `about 1` is not a number")]
#[case("t,speed\n0,1\n1,1,182\n", "a.csv:3: this row has more cells than headings")]
#[case("speed,Speed\n0,1\n", "a.csv:1: two columns have this heading")]
#[case("speed\nNaN\n2\n", "a.csv:2: `NaN` is not a number")]
#[case("t,speed\n0,1\n1,\n2,3\n", "a.csv:3: the set-point is missing")]
#[case("t,speed\n0,1\n1,2\nTotal,3\n", "a.csv:4: this row looks like a total")]
fn a_doubtful_cell_is_refused(#[case] text: &str, #[case] cause: &str) {
    let error = read(text, &Column::Default("speed")).unwrap_err();
    assert!(error.starts_with(cause), "{error}");
}
