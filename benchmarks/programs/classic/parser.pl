% Every parse of an ambiguous sentence.
work :- findall(Tree, sentence(Tree, [the, old, dog, sees, a, cat, in, the, park, with, a, big, lens, on, the, hill], []), [_|_]).

sentence(s(Subject, Action)) --> noun_phrase(Number, Subject), verb_phrase(Number, Action).

noun_phrase(Number, np(Article, Adjectives, Noun, Places)) -->
    word(article(Number), Article), adjectives(Adjectives), word(noun(Number), Noun), places(Places).
verb_phrase(Number, vp(Verb, Object, Places)) --> word(verb(Number), Verb), noun_phrase(_, Object), places(Places).

adjectives([Adjective|More]) --> word(adjective, Adjective), adjectives(More).
adjectives([]) --> [].

places([pp(Preposition, Phrase)|More]) --> word(preposition, Preposition), noun_phrase(_, Phrase), places(More).
places([]) --> [].

word(Kind, Word) --> [Word], { kind(Word, Kind) }.

kind(the, article(_)). kind(a, article(one)). kind(some, article(many)). kind(old, adjective). kind(big, adjective).
kind(dog, noun(one)). kind(dogs, noun(many)). kind(cat, noun(one)). kind(park, noun(one)). kind(park, verb(many)).
kind(lens, noun(one)). kind(hill, noun(one)). kind(sees, verb(one)). kind(see, verb(many)).
kind(in, preposition). kind(with, preposition). kind(on, preposition).
