:- module(error, [
    must_be/2, is_of_type/2, type_error/2, domain_error/2, existence_error/2, existence_error/3,
    permission_error/3, instantiation_error/1, uninstantiation_error/1, representation_error/1,
    resource_error/1, syntax_error/1
]).
:- use_foreign_library(type_checks).

type_error(Type, Found) :- throw(error(type_error(Type, Found), _)).
domain_error(Domain, Found) :- throw(error(domain_error(Domain, Found), _)).
existence_error(Kind, Missing) :- throw(error(existence_error(Kind, Missing), _)).
existence_error(Kind, Missing, Where) :- throw(error(existence_error(Kind, Missing, Where), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
uninstantiation_error(Found) :- throw(error(uninstantiation_error(Found), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
syntax_error(Complaint) :- throw(error(syntax_error(Complaint), _)).
