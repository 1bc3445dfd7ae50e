use canrig_drive_model::Model;

#[test]
fn every_built_in_profile_loads_under_its_own_name() {
    for name in Model::names() {
        assert_eq!(Model::builtin(name).unwrap().name(), name);
    }
}
